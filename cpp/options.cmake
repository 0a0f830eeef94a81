# Compiler settings that every part of the C++ shares, as the interface target lsap_options.
add_library(lsap_options INTERFACE)
target_include_directories(lsap_options INTERFACE "${CMAKE_CURRENT_LIST_DIR}")
target_link_libraries(lsap_options INTERFACE Threads::Threads)

if(MSVC)
  target_compile_options(lsap_options INTERFACE /W3 /fp:precise)
else()
  # A fused multiply-add rounds differently, which would let the processor change the pairs.
  target_compile_options(lsap_options INTERFACE -Wall -Wextra -ffp-contract=off -fno-math-errno)
endif()
