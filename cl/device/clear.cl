#include "device/work.cl"

/* Zeros `words` times 16 bytes, taken as rows of `length` words. */
KERNEL clear_buffer(global uint4 *buffer, long words, int length, int rows)
{
    FOR_BLOCK (row, 0, rows, 1)
        FOR_ENTRIES (n, 0, (int)min((long)length, words - (long)row * length))
            buffer[(long)row * length + n] = (uint4)0;
}
