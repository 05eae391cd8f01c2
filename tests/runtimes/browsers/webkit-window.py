#!/usr/bin/python3
"""A browser for WebKitWebDriver to start. WebKit's own MiniBrowser is always private then, and so has no OPFS."""
import os
import sys

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("WebKit2", "4.1")
from gi.repository import Gtk, WebKit2

# Safari has these on, and WebKitGTK off.
FEATURES = {"StorageAPI", "FileSystem", "FileSystemWritableStream", "AccessHandle"}
proxy, downloads = sys.argv[1:]

settings = WebKit2.Settings(hardware_acceleration_policy=WebKit2.HardwareAccelerationPolicy.NEVER)
features = WebKit2.Settings.get_all_features()
for feature in map(features.get, range(features.get_length())):
    if feature.get_identifier() in FEATURES:
        settings.set_feature_enabled(feature, True)

home = os.environ["HOME"]
storage = WebKit2.WebsiteDataManager(base_data_directory=home, base_cache_directory=home)
storage.set_network_proxy_settings(WebKit2.NetworkProxyMode.CUSTOM, WebKit2.NetworkProxySettings(proxy, ["127.0.0.1"]))
context = WebKit2.WebContext(website_data_manager=storage)


def open_window(_session):
    view = WebKit2.WebView(web_context=context, settings=settings, is_controlled_by_automation=True)
    window = Gtk.Window(child=view, default_width=1000, default_height=800)
    view.connect("close", lambda _view: window.destroy())
    window.show_all()
    return view


def start_session(_context, session):
    about = WebKit2.ApplicationInfo()
    about.set_name("gitbale tests")
    session.set_application_info(about)
    session.connect("create-web-view", open_window)
    session.connect("will-close", lambda _session: Gtk.main_quit())


def save(download, name):
    download.set_destination(os.path.join(downloads, name))
    return True


context.set_automation_allowed(True)
context.connect("automation-started", start_session)
context.connect("download-started", lambda _context, download: download.connect("decide-destination", save))
Gtk.main()
