# SPDX-License-Identifier: GPL-3.0-or-later
find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
find_program(FILE_PROGRAM file)
if(NOT DPKG_SHLIBDEPS OR NOT FILE_PROGRAM)
    # CPack would go on, and leave the libraries out of the dependencies.
    message(FATAL_ERROR "To make a .deb, install dpkg-dev and file.")
endif()

file(WRITE ${PROJECT_BINARY_DIR}/to_install/gr-wnc.pth "/usr/${WNC_PYTHON_DIR}\n")
install(FILES ${PROJECT_BINARY_DIR}/to_install/gr-wnc.pth DESTINATION lib/python3/dist-packages)

# Other modules then load the library without an RPATH.
set(soname libgnuradio-wnc.so.${PROJECT_VERSION})
file(CREATE_LINK gr-wnc/${soname} ${PROJECT_BINARY_DIR}/to_install/${soname} SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/to_install/${soname} DESTINATION ${CMAKE_INSTALL_LIBDIR})

install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

# The module loads only into the Python and the GNU Radio that it was built for.
math(EXPR next_python "${PYTHON_VERSION_MINOR} + 1")
math(EXPR next_gnuradio "${Gnuradio_VERSION_PATCH} + 1")
set(series ${Gnuradio_VERSION_MAJOR}.${Gnuradio_VERSION_MINOR})
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
    "python3 (>= 3.${PYTHON_VERSION_MINOR}~)" "python3 (<< 3.${next_python})"
    "gnuradio (>= ${series}.${Gnuradio_VERSION_PATCH})" "gnuradio (<< ${series}.${next_gnuradio})"
    python3-click python3-matplotlib python3-numpy python3-rich python3-scipy python3-yaml
    python3-zmq)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gir1.2-gtk-3.0)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT gr-wnc)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Wireless (physical-layer) network coding for GNU Radio")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Blocks, example flowgraphs, a Python module, C++ headers and the wnc command.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(file postinst prerm triggers)
    list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/deb/${file})
endforeach()
# Whatever the builder's umask.
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
