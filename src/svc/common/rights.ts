/** The flags that open a directory with read rights, and with whatever write and execute rights its parent has. */
export const DIRECTORY_FLAGS = 0x860d3n;
