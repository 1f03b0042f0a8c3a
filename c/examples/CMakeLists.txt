cmake_minimum_required(VERSION 3.21)
project(noisebake_examples C CXX)

find_package(noisebake 0.1 REQUIRED)
find_package(Threads REQUIRED)

add_executable(chunks chunks.c)
target_link_libraries(chunks PRIVATE noisebake::static)

add_executable(level level.cpp)
target_compile_features(level PRIVATE cxx_std_17)
target_link_libraries(level PRIVATE noisebake::shared Threads::Threads)
