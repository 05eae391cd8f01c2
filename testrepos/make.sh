#!/usr/bin/env bash
# Makes sample.git and sample.bundle again. The object ids come out the same every time.
set -euo pipefail
cd "$(dirname "$0")"
target=$PWD/sample.git
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
export GIT_AUTHOR_NAME=gitbale GIT_AUTHOR_EMAIL=gitbale@example.com
export GIT_COMMITTER_NAME=gitbale GIT_COMMITTER_EMAIL=gitbale@example.com

commit() {
  export GIT_AUTHOR_DATE="$1 +0100" GIT_COMMITTER_DATE="$1 +0100"
  git add -A
  git commit -qm "$2"
}

cd "$work"
git init -q -b main --template= .
mkdir -p bin docs src tests
printf '# Sample\n\nA small repository for trying gitbale.\n' > README.md
printf '#!/bin/sh\necho hello\n' > bin/hello.sh
chmod +x bin/hello.sh
printf 'Unicode in a name.\n' > 'docs/größe.txt'
ln -s ../README.md docs/index.md
seq -f 'row %g' 400 > src/table.txt
printf 'Left out of archives.\n' > tests/notes.txt
printf '/tests export-ignore\nVERSION export-subst\n*.bat text eol=crlf\n' > .gitattributes
printf '*.log\n' > .gitignore
printf '$Format:%%H %%cs$\n' > VERSION
commit 1700000000 'Start the sample'
git tag -a -m 'First release' v1.0

sed -i.old 's/^row 200$/row two hundred/' src/table.txt && rm src/table.txt.old
printf '@echo off\necho hello\n' > bin/hello.bat
commit 1700086400 'Add a script for Windows'
git branch stable
git repack -adq --threads=1
git pack-refs --all

# The last commit stays loose, so that both kinds of storage are there.
seq -f 'row %g' 401 410 >> src/table.txt
commit 1700172800 'Extend the table'

git bundle create -q "${target%.git}.bundle" HEAD main stable v1.0
git config core.bare true
rm -rf "$target" .git/logs .git/index .git/COMMIT_EDITMSG .git/info .git/objects/info .git/objects/pack/*.rev
cp -R .git "$target"
