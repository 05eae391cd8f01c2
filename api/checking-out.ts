// The public functions that write the files of a commit.
export {};
