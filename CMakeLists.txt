cmake_minimum_required(VERSION 3.21...4.0)
project(unitcommit LANGUAGES CXX)

option(UC_OPENMP "Use OpenMP where the compiler has it" ON)
option(UC_WERROR "Treat compiler warnings as errors" OFF)
option(UC_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

file(GLOB core_sources CONFIGURE_DEPENDS cpp/*/*.cpp)
file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
list(REMOVE_ITEM core_sources ${binding_sources})

# One translation unit a target: small functions are inlined across files, and headers parsed once.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

add_library(unitcommit_core STATIC ${core_sources})
target_include_directories(unitcommit_core PUBLIC cpp)

# Eigen comes from the build requirement cmeel-eigen, or else from the system.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(
  COMMAND ${Python_EXECUTABLE} -c "import sys; print(';'.join(sys.path), end='')"
  OUTPUT_VARIABLE python_paths)
find_path(eigen_headers Eigen/SparseLU NO_CACHE REQUIRED
  HINTS ${python_paths} PATH_SUFFIXES cmeel.prefix/include/eigen3 eigen3)
target_include_directories(unitcommit_core SYSTEM PRIVATE ${eigen_headers})
target_compile_definitions(unitcommit_core PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
# Its templates are slow to compile, so they do that beside the rest.
set_source_files_properties(cpp/network/network.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(MSVC)
  target_compile_options(unitcommit_core PUBLIC /W3 /utf-8 /fp:precise /bigobj)
  # Else std::mutex crashes in a process that has loaded an older msvcp140.dll.
  target_compile_definitions(unitcommit_core PUBLIC _DISABLE_CONSTEXPR_MUTEX_CONSTRUCTOR)
else()
  # No contraction into FMA, so that every CPU rounds alike and a seed gives one schedule.
  target_compile_options(unitcommit_core PUBLIC
    -Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off -fno-math-errno -fno-trapping-math
    $<$<BOOL:${UC_WERROR}>:-Werror>)
endif()

if(UC_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(unitcommit_core PUBLIC ${sanitizers} PRIVATE -O1 -g1 -UNDEBUG)
  target_compile_definitions(unitcommit_core PUBLIC _GLIBCXX_ASSERTIONS)
  target_link_options(unitcommit_core PUBLIC ${sanitizers})
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  include(CheckCXXSourceCompiles)
  check_cxx_source_compiles([[
    __attribute__((target_clones("avx2", "default"))) int twice(int x) { return 2 * x; }
    int main() { return twice(0); }]] UC_HAS_TARGET_CLONES)
  if(UC_HAS_TARGET_CLONES)
    target_compile_definitions(unitcommit_core PRIVATE UC_HAS_TARGET_CLONES)
  endif()
endif()

if(UC_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
if(OpenMP_CXX_FOUND)
  target_link_libraries(unitcommit_core PRIVATE OpenMP::OpenMP_CXX)
else()
  find_package(Threads REQUIRED)
  target_link_libraries(unitcommit_core PRIVATE Threads::Threads)
endif()

find_package(pybind11 CONFIG REQUIRED)
pybind11_add_module(_core NO_EXTRAS ${binding_sources})
target_link_libraries(_core PRIVATE unitcommit_core)
if(UC_SANITIZE)
  # Optimising pybind11's and Eigen's templates under the sanitizers takes minutes.
  target_compile_options(_core PRIVATE -O0)
  set_source_files_properties(cpp/network/network.cpp PROPERTIES COMPILE_OPTIONS -O0)
endif()
install(TARGETS _core LIBRARY DESTINATION unitcommit)
