# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-wnc VERSION 0.1.0 LANGUAGES CXX C)

option(WNC_WERROR "Treat compiler warnings as errors" OFF)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft)
find_package(hwy 1.0 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(FFTW3f REQUIRED)
include(cmake/FindSystemPybind11.cmake)

add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${WNC_WERROR}>:-Werror>)

add_subdirectory(lib)
add_subdirectory(python/wnc)

install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
configure_file(apps/wnc.in ${PROJECT_BINARY_DIR}/bin/wnc @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/wnc DESTINATION ${CMAKE_INSTALL_BINDIR})
