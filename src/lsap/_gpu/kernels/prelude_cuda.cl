// The words in which CUDA C differs from OpenCL C. Every other file is written in these.

typedef long long i64;
typedef unsigned long long u64;

#define KERNEL extern "C" __global__ void __launch_bounds__(GROUP)
#define FUNCTION __device__ inline
#define GLOBAL
#define LOCAL              // qualifies a pointer to the group's memory
#define SHARED __shared__  // declares a variable in it
#define ITEM ((int)threadIdx.x)
#define GROUP_INDEX ((i64)blockIdx.x)
#define SYNC() __syncthreads()
#define ATOMIC_ADD atomicAdd
#define ATOMIC_MIN atomicMin
#define BIT_LENGTH(word) (64 - __clzll((i64)(word)))

// `workspace` is group memory whose size the launch gives.
#define WORKSPACE_PARAMETER
#define DECLARE_WORKSPACE extern __shared__ u64 workspace[]
