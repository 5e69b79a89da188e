# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, and a Python that can import it: its own, unless PYTHON_EXECUTABLE names another.

# GNU Radio's config sets this variable, whatever was asked for.
set(python "${PYTHON_EXECUTABLE}")
unset(PYTHON_EXECUTABLE CACHE)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft)
set(gnuradio_python "${PYTHON_EXECUTABLE}")

# pip builds in a venv that may be blind to GNU Radio, or soon gone. Its base will do.
get_filename_component(asked "${python}" REALPATH)
get_filename_component(own "${gnuradio_python}" REALPATH)
if(NOT python OR (SKBUILD AND asked STREQUAL own))
    set(python "${gnuradio_python}")
endif()

# pip also hides the system's packages through PYTHONPATH, which -E ignores.
foreach(isolation "" -E)
    execute_process(
        COMMAND "${python}" ${isolation} -c "import gnuradio.gr.gr_python as m; print(m.__file__)"
        RESULT_VARIABLE failed OUTPUT_VARIABLE WNC_GR_BINDINGS ERROR_VARIABLE cause
        OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_STRIP_TRAILING_WHITESPACE)
    if(NOT failed)
        break()
    endif()
endforeach()
if(failed)
    string(REGEX REPLACE ".*\n" "" cause "${failed}\n${cause}")
    if(python STREQUAL gnuradio_python)
        set(fix "Install gnuradio, or if it is in a prefix of its own, put that on PYTHONPATH.")
    elseif(SKBUILD)
        set(fix "Use pip in a venv made with\n  ${gnuradio_python} -m venv --system-site-packages DIR")
    else()
        set(fix "Configure with\n  -DPYTHON_EXECUTABLE=${gnuradio_python}")
    endif()
    message(FATAL_ERROR "${python} cannot import GNU Radio.\n  ${cause}\n${fix}\n")
endif()

# A #! line needs the whole path.
get_filename_component(python "${python}" PROGRAM)
set(PYTHON_EXECUTABLE "${python}")
set(PYTHON_EXECUTABLE "${python}" CACHE FILEPATH "A Python that can import GNU Radio" FORCE)
