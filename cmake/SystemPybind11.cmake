# SPDX-License-Identifier: GPL-3.0-or-later
# Our blocks derive from classes that GNU Radio's bindings register, and only the same pybind11
# can see those. CMake would prefer a copy from pip on its search paths, so look beside GNU Radio.
get_filename_component(gnuradio_cmake_parent "${Gnuradio_DIR}" DIRECTORY)
find_package(pybind11 CONFIG
    HINTS "${gnuradio_cmake_parent}/pybind11" /usr/lib/cmake/pybind11 /usr/share/cmake/pybind11
    NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH NO_SYSTEM_ENVIRONMENT_PATH)
if(NOT pybind11_FOUND)
    message(FATAL_ERROR "Found no pybind11 beside GNU Radio. On Debian and Ubuntu, install "
        "pybind11-dev; pip's will not do. Elsewhere, name GNU Radio's with -Dpybind11_DIR=DIR.")
endif()

# Two modules share classes if they keep them under the same key, which names pybind11's ABI and the
# compiler's. GNU Radio's is in its binary, and the preprocessor gives ours.
function(wnc_check_pybind11)
    file(STRINGS "${WNC_GR_BINDINGS}" theirs REGEX "__pybind11_internals_v" LIMIT_COUNT 1)
    string(REGEX MATCH "__pybind11_internals_v[A-Za-z0-9_]*__" theirs "${theirs}")

    set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/pybind11_key.cc)
    file(WRITE ${probe} "#include <pybind11/pybind11.h>\nwnc_key PYBIND11_INTERNALS_ID\n")
    separate_arguments(flags UNIX_COMMAND "${CMAKE_CXX_COMPILER_ARG1} ${CMAKE_CXX_FLAGS}")
    set(includes ${pybind11_INCLUDE_DIR} ${PYTHON_INCLUDE_DIRS})
    list(TRANSFORM includes PREPEND -I)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} ${flags} ${includes} -std=c++17 -E -P ${probe}
        OUTPUT_VARIABLE text ERROR_QUIET)
    string(REGEX MATCH "wnc_key[^\n]*" ours "${text}")
    string(REGEX REPLACE "wnc_key|[\" ]" "" ours "${ours}")

    if(NOT ours OR NOT theirs)
        message(WARNING "Cannot tell whether pybind11 ${pybind11_VERSION} is GNU Radio's.")
    elseif(NOT ours STREQUAL theirs)
        set(found "pybind11 ${pybind11_VERSION} in ${pybind11_DIR}")
        # So that the next run looks again.
        unset(pybind11_DIR CACHE)
        message(FATAL_ERROR
            "With ${found} and ${CMAKE_CXX_COMPILER}, gr-wnc could not see GNU Radio's classes:\n"
            "  GNU Radio has ${theirs}\n"
            "  this gives    ${ours}\n"
            "Use GNU Radio's compiler and pybind11 (see gnuradio-config-info --cxx --pybind). "
            "On Debian and Ubuntu, install pybind11-dev and configure a new directory with\n"
            "  -DCMAKE_CXX_COMPILER=g++ -Dpybind11_DIR=/usr/lib/cmake/pybind11\n")
    endif()
endfunction()
wnc_check_pybind11()
