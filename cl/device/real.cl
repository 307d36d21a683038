/* `real` follows the precision. `lanes` is XFAS_LANES of them side by side: a plain real in the GPU shape, and a
 * vector of 32 bytes in the CPU shape. Kernels are written once in terms of it. */
#ifndef XFAS_REAL_CL
#define XFAS_REAL_CL

/* A program with variants says how many before any #include, so that the portability gate can demand them all. */
#ifndef XFAS_VARIANT_COUNT
#define XFAS_VARIANT_COUNT 1
#endif
#if XFAS_VARIANT >= XFAS_VARIANT_COUNT
#error "no such variant"
#endif

#if XFAS_DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define REAL_NAME double
#define MASK_NAME long
#else
#define REAL_NAME float
#define MASK_NAME int
#endif
typedef REAL_NAME real;

#define INLINE static inline __attribute__((always_inline))
#define NOT_INLINE static __attribute__((noinline))
#define UNROLL _Pragma("unroll")
#define KEEP_LOOP _Pragma("nounroll")

/* On Intel's GPUs with double precision the compiler would take 32 items a thread, and run out of registers. */
#if XFAS_LANES == 1 && defined(cl_intel_required_subgroup_size) && defined(cl_khr_fp64)
#define KERNEL kernel __attribute__((intel_reqd_sub_group_size(16))) void
#define MANY_REGISTERS                                                                                             \
    __attribute__((annotate("num-thread-per-eu 4"))) /* where its own estimate falls just short */
#else
#define KERNEL kernel void
#define MANY_REGISTERS
#endif
#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)

#if XFAS_LANES == 1

typedef real lanes;
typedef int mask;
#define LANE_NUMBERS 0
#define TO_LANES(numbers) ((real)(numbers))
#define LOAD(from) (*(from))
#define STORE(to, value) (*(to) = (value))
#define ANY(condition) (condition)
typedef float float_lanes;
#define LOAD_FLOATS(from) (*(from))
#define STORE_FLOATS(to, value) (*(to) = (float)(value))

INLINE void store_where(mask where, global real *to, lanes value)
{
    if (where)
        *to = value;
}

INLINE real lanes_sum(lanes value)
{
    return value;
}

INLINE real lanes_max(lanes value)
{
    return value;
}

#else

typedef JOIN(REAL_NAME, XFAS_LANES) lanes;
typedef JOIN(MASK_NAME, XFAS_LANES) mask;
typedef lanes __attribute__((aligned(sizeof(real)))) unaligned_lanes;
#define LOAD(from) (*(global const unaligned_lanes *)(from))
#define PRIVATE_LANES(at) (*(private unaligned_lanes *)(at))
#define STORE(to, value) (*(global unaligned_lanes *)(to) = (value))
#define ANY(condition) any(condition)
typedef JOIN(float, XFAS_LANES) __attribute__((aligned(sizeof(float)))) float_lanes;
#define LOAD_FLOATS(from) (*(global const float_lanes *)(from))
#define STORE_FLOATS(to, value) (*(global float_lanes *)(to) = JOIN(convert_float, XFAS_LANES)(value))
#define TO_LANES(numbers) JOIN(convert_, JOIN(REAL_NAME, XFAS_LANES))(numbers)

/* Of the sequence that `first` and `second` make up: every other entry, from the first or from the second on. */
#define EVEN_ENTRIES(first, second) ((lanes)((first).even, (second).even))
#define ODD_ENTRIES(first, second) ((lanes)((first).odd, (second).odd))

/* INTERLEAVE takes the entries of two halves in turn. FOUR_OF combines the lanes into four. */
#if XFAS_LANES == 4
#define LANE_NUMBERS ((mask)(0, 1, 2, 3))
#define INTERLEAVE(first, second) (((lanes)(first, second)).s0213)
#define FOUR_OF(operation, value) (value)
#else
#define LANE_NUMBERS ((mask)(0, 1, 2, 3, 4, 5, 6, 7))
#define INTERLEAVE(first, second) (((lanes)(first, second)).s04152637)
#define FOUR_OF(operation, value) operation((value).lo, (value).hi)
#endif

/* The other lanes are written back unchanged, which is safe because one work-item owns the whole row. */
INLINE void store_where(mask where, global real *to, lanes value)
{
    STORE(to, where ? value : LOAD(to));
}

#define PLUS(a, b) ((a) + (b))

INLINE real lanes_sum(lanes value)
{
    JOIN(REAL_NAME, 4) four = FOUR_OF(PLUS, value);
    return (four.x + four.y) + (four.z + four.w);
}

INLINE real lanes_max(lanes value)
{
    JOIN(REAL_NAME, 4) four = FOUR_OF(fmax, value);
    return fmax(fmax(four.x, four.y), fmax(four.z, four.w));
}

#endif

/* A CPU's own prefetcher stops at each page, which is every few rows. OpenCL's prefetch() does nothing on PoCL. */
#if XFAS_LANES > 1 && defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__))
#define FETCH_AHEAD(from) __builtin_prefetch((const void *)(size_t)(from) + 2048)
#define FETCH_NEXT(from) __builtin_prefetch((const void *)(size_t)(from) + 128) /* where a chunk takes long */
#define FETCH_FAR(from) __builtin_prefetch((const void *)(size_t)(from), 0, 2)
#else
#define FETCH_AHEAD(from)
#define FETCH_NEXT(from)
#define FETCH_FAR(from)
#endif

#define ZERO ((lanes)0)

/* For users' expressions. */
INLINE real squared(real value)
{
    return value * value;
}

/* sum + a b. Where `sum` is a product too, a GPU's compiler may fuse either one, and differently in each kernel. */
INLINE lanes add_product(lanes sum, lanes a, lanes b)
{
    return XFAS_LANES == 1 ? fma(a, b, sum) : a * b + sum;
}

/* Cheaper than fmax. Neither passes a NaN on reliably: sums do that. */
INLINE lanes greater(lanes a, lanes b)
{
    return a > b ? a : b;
}

INLINE lanes lesser(lanes a, lanes b)
{
    return a < b ? a : b;
}

/* The lanes of the chunk at `chunk` that lie in [first, end). */
INLINE mask lanes_within(int chunk, int first, int end)
{
    return (LANE_NUMBERS >= (mask)(first - chunk)) & (LANE_NUMBERS < (mask)(end - chunk));
}

#endif
