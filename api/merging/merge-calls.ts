// All that merges, as one module that can be loaded on demand.

export { abortMerge } from "../../merge/apply/abort-merge.js";
export { cherryPick, revert } from "../../merge/apply/cherry-pick.js";
export { merge } from "../../merge/apply/merge.js";
export { mergeTrees } from "../../merge/merge-trees.js";
export { abortRebase } from "../../merge/rebase/abort-rebase.js";
export { continueRebase } from "../../merge/rebase/continue-rebase.js";
export { rebase } from "../../merge/rebase/rebase.js";
