lsap_module(_classic cpp/bindings/classic.cpp)

# Seven methods in five number types build slowly at GCC's -O3, of which they need only the vectors.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_options(_classic PRIVATE
    "$<$<NOT:$<CONFIG:Debug>>:-O2;-ftree-vectorize;-fvect-cost-model=dynamic>")
endif()
