/** How a file system that has no way to flush answers, and Node under its permission model. The data is written. */
export const CANNOT_FLUSH: readonly string[] = ["EINVAL", "ENOSYS", "ENOTSUP", "ERR_ACCESS_DENIED"];
