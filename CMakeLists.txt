# For FetchContent and add_subdirectory. Has cargo build the library, and defines the same imported targets as
# find_package(boxpairs) does.
cmake_minimum_required(VERSION 3.16)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(boxpairs VERSION ${version} LANGUAGES C)
if(TARGET boxpairs::boxpairs)
  return()
endif()

find_program(BOXPAIRS_CARGO cargo PATHS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin"
  NO_CMAKE_FIND_ROOT_PATH)
set(BOXPAIRS_CARGO_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Cargo's build folder")
set(BOXPAIRS_RUST_TARGET "" CACHE STRING "The Rust target, where it is not cargo's default")

if(NOT BOXPAIRS_CARGO)
  message(FATAL_ERROR "Building boxpairs needs Rust, but cargo was not found. Install Rust, or set BOXPAIRS_CARGO.")
endif()
if(MINGW AND NOT BOXPAIRS_RUST_TARGET AND CMAKE_SIZEOF_VOID_P EQUAL 8 AND CMAKE_C_COMPILER_ID STREQUAL GNU)
  set(BOXPAIRS_RUST_TARGET x86_64-pc-windows-gnu)
endif()
if(CMAKE_CROSSCOMPILING AND NOT BOXPAIRS_RUST_TARGET)
  message(FATAL_ERROR "To cross-compile boxpairs, set BOXPAIRS_RUST_TARGET to a target that rustup has added.")
endif()

# The library is optimised whatever the project's build type, since it is of little use otherwise.
set(cargo "${BOXPAIRS_CARGO}" rustc --lib --release --locked --features shapes --target-dir "${BOXPAIRS_CARGO_DIR}")
get_filename_component(built "${BOXPAIRS_CARGO_DIR}/${BOXPAIRS_RUST_TARGET}/release" ABSOLUTE)
if(BOXPAIRS_RUST_TARGET)
  list(APPEND cargo --target ${BOXPAIRS_RUST_TARGET})
endif()
if(CMAKE_CROSSCOMPILING AND NOT MSVC)
  list(APPEND cargo --config "target.${BOXPAIRS_RUST_TARGET}.linker='${CMAKE_C_COMPILER}'")
endif()

add_library(boxpairs::boxpairs SHARED IMPORTED GLOBAL)
add_library(boxpairs::static STATIC IMPORTED GLOBAL)

set(import_library)
set(sealed)
if(WIN32)
  set(shared "${built}/boxpairs.dll")
  if(MINGW)
    set(import_library "${built}/libboxpairs.dll.a")
    set(static "${built}/libboxpairs.a")
  else()
    set(import_library "${built}/boxpairs.dll.lib")
    set(static "${built}/boxpairs.lib")
  endif()
  set(system_libs ntdll userenv ws2_32 dbghelp)
  set_target_properties(boxpairs::boxpairs PROPERTIES IMPORTED_IMPLIB "${import_library}")
elseif(APPLE)
  set(shared "${built}/libboxpairs.dylib")
  set(static "${built}/libboxpairs.a")
  set(system_libs)
  list(APPEND cargo -- -Clink-arg=-Wl,-install_name,@rpath/libboxpairs.dylib)
  set_target_properties(boxpairs::boxpairs PROPERTIES IMPORTED_SONAME @rpath/libboxpairs.dylib)
else()
  # The same two libraries as `make install` gives.
  set(shared "${PROJECT_BINARY_DIR}/libboxpairs.so.0")
  set(static "${PROJECT_BINARY_DIR}/libboxpairs.a")
  set(system_libs -lpthread -ldl -lm)
  set(sealed "${shared}" "${static}")
  add_custom_command(OUTPUT ${sealed}
    COMMAND "${CMAKE_COMMAND}" -E env "CC=${CMAKE_C_COMPILER}" "LD=${CMAKE_LINKER}" "AR=${CMAKE_AR}"
      "OBJCOPY=${CMAKE_OBJCOPY}" sh bindings/c/seal.sh "${built}/libboxpairs.a" "${PROJECT_BINARY_DIR}"
    COMMAND "${CMAKE_COMMAND}" -E rename "${PROJECT_BINARY_DIR}/libboxpairs.so" "${shared}"
    DEPENDS "${built}/libboxpairs.a"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" VERBATIM)
  set_target_properties(boxpairs::boxpairs PROPERTIES IMPORTED_SONAME libboxpairs.so.0)
endif()

if(sealed)
  set(products "${built}/libboxpairs.a")
else()
  set(products "${shared}" "${static}" ${import_library})
endif()
# Cargo runs in every build, since only it knows what is stale.
add_custom_target(boxpairs-cargo COMMAND ${cargo} BYPRODUCTS ${products}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" USES_TERMINAL VERBATIM)
add_custom_target(boxpairs-libraries ALL DEPENDS ${sealed})
add_dependencies(boxpairs-libraries boxpairs-cargo)

set_target_properties(boxpairs::boxpairs PROPERTIES IMPORTED_LOCATION "${shared}")
set_target_properties(boxpairs::static PROPERTIES IMPORTED_LOCATION "${static}" INTERFACE_LINK_LIBRARIES "${system_libs}")
foreach(target IN ITEMS boxpairs::boxpairs boxpairs::static)
  set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")
  add_dependencies(${target} boxpairs-libraries)
endforeach()

# boxpairs.hpp needs C++17. Programs that use only boxpairs.h are not made to ask for that.
add_library(boxpairs::cpp INTERFACE IMPORTED GLOBAL)
add_library(boxpairs::cpp_static INTERFACE IMPORTED GLOBAL)
set_target_properties(boxpairs::cpp PROPERTIES INTERFACE_LINK_LIBRARIES boxpairs::boxpairs)
set_target_properties(boxpairs::cpp_static PROPERTIES INTERFACE_LINK_LIBRARIES boxpairs::static)
set_target_properties(boxpairs::cpp boxpairs::cpp_static PROPERTIES INTERFACE_COMPILE_FEATURES cxx_std_17)
