# SPDX-License-Identifier: GPL-3.0-or-later
# Our blocks derive from classes that GNU Radio's bindings register, and only the same pybind11
# can see those. CMake would prefer a copy from pip that is on PATH, so look beside GNU Radio.
get_filename_component(gnuradio_cmake_parent "${Gnuradio_DIR}" DIRECTORY)
find_package(pybind11 REQUIRED CONFIG
    HINTS "${gnuradio_cmake_parent}/pybind11" /usr/lib/cmake/pybind11 /usr/share/cmake/pybind11
    NO_SYSTEM_ENVIRONMENT_PATH)
