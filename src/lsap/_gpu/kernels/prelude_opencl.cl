// The words in which OpenCL C differs from CUDA C. Every other file is written in these.

typedef long i64;
typedef ulong u64;

#define KERNEL __kernel __attribute__((reqd_work_group_size(GROUP, 1, 1))) void
#define FUNCTION static inline
#define GLOBAL __global
#define LOCAL __local   // qualifies a pointer to the group's memory
#define SHARED __local  // declares a variable in it
#define ITEM ((int)get_local_id(0))
#define GROUP_INDEX ((i64)get_group_id(0))
#define SYNC() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define ATOMIC_ADD atomic_add
#define ATOMIC_MIN atomic_min
#define BIT_LENGTH(word) (64 - (int)clz((u64)(word)))

// `workspace` is group memory whose size the launch gives.
#define WORKSPACE_PARAMETER , __local u64* workspace
#define DECLARE_WORKSPACE
