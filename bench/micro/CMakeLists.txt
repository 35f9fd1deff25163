find_package(benchmark REQUIRED)
add_executable(dcmrank_micro generate.cpp limit.cpp ranking.cpp)
target_link_libraries(dcmrank_micro PRIVATE dcmrank::core benchmark::benchmark_main)
dcmrank_compile_options(dcmrank_micro)
