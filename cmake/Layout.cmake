# SPDX-License-Identifier: GPL-3.0-or-later
# Where each part is installed. The parts find each other by relative paths, so a prefix can move.
if(WNC_DEB)
    set(CMAKE_INSTALL_PREFIX /usr CACHE PATH "Install prefix" FORCE)
endif()
include(GNUInstallDirs)

if(SKBUILD)
    # The prefix is site-packages. `gnuradio` gets no __init__.py: the system's extends its path.
    set(WNC_PACKAGE_DIR gnuradio/wnc)
    set(WNC_BIN_DIR ${SKBUILD_SCRIPTS_DIR})
    set(WNC_LIBRARY_DIR ${WNC_PACKAGE_DIR}/lib)
    set(WNC_BLOCKS_DIR ${WNC_PACKAGE_DIR}/share/blocks)
    set(WNC_FLOWGRAPHS_DIR ${WNC_PACKAGE_DIR}/share/examples)
else()
    if(WNC_DEB)
        # Inside GNU Radio's own directory, it would hide every build tree and venv on the machine.
        set(WNC_PYTHON_DIR lib/gr-wnc)
        # For a library directly in LIBDIR, CPack adds a postrm, which dpkg keeps after removal.
        set(WNC_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR}/gr-wnc)
    else()
        set(WNC_PYTHON_DIR ${GR_PYTHON_DIR})
        set(WNC_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
    endif()
    set(WNC_PACKAGE_DIR ${WNC_PYTHON_DIR}/gnuradio/wnc)
    set(WNC_BIN_DIR ${CMAKE_INSTALL_BINDIR})
    set(WNC_BLOCKS_DIR ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    set(WNC_FLOWGRAPHS_DIR ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/wnc)
endif()

# For a GNU Radio in a prefix of its own.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

function(wnc_relative_path result from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} ./${path} PARENT_SCOPE)
endfunction()
