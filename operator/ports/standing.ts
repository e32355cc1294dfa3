/** `unproven`: they may have write access, and the server will not tell this account. They can only hold work. */
export type Standing = 'writer' | 'unproven' | 'stranger';
