// All that reaches another repository, as one module that can be loaded on demand.

export { pushRefs } from "../../remote/push/push.js";
export { listRemoteIn, openRemoteIn } from "../remotes.js";
export { cloneIn, fetchOver, updateSubmodulesOver } from "./transfers.js";
