# Takes a repository and a file with two commits on each line. Prints each line with git's exit code and tree.
cd "$1" || exit
while read -r ours theirs; do
  git merge-tree --write-tree --allow-unrelated-histories "$ours" "$theirs" >merged 2>/dev/null
  status=$?
  read -r tree <merged
  echo "$ours $theirs $status $tree"
done <"$2"
