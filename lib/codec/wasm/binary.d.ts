// The build generates these constants when it compiles the folder `kernel`.

/** The kernel's WebAssembly module, in base64. */
export declare const KERNEL_BASE64: string;
/** The name of a custom section that identifies this exact module: it contains a hash of the module's code. */
export declare const KERNEL_STAMP: string;
