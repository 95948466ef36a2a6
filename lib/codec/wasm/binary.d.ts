// The build writes these, from the folder `kernel`.

/** The module. */
export declare const KERNEL_BASE64: string;
/** The name of a section that only this very module has. */
export declare const KERNEL_STAMP: string;
