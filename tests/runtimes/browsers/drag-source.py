#!/usr/bin/python3
"""Stands in for a file manager: a small window in the screen's far corner, from which files can be dragged."""
import pathlib
import sys

import gi

gi.require_version("Gdk", "3.0")
gi.require_version("Gtk", "3.0")
from gi.repository import Gdk, Gtk

uris = [pathlib.Path(path).as_uri() for path in sys.argv[1:]]
window = Gtk.Window(type=Gtk.WindowType.POPUP, default_width=80, default_height=80)
window.move(1200, 944)
window.drag_source_set(Gdk.ModifierType.BUTTON1_MASK, [], Gdk.DragAction.COPY)
window.drag_source_add_uri_targets()
window.connect("map-event", lambda *_: print("shown", flush=True))
window.connect("drag-data-get", lambda _window, _drag, data, *_: data.set_uris(uris))
window.connect("drag-end", lambda *_: Gtk.main_quit())
window.show_all()
Gtk.main()
