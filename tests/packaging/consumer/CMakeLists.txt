# SPDX-License-Identifier: GPL-3.0-or-later
# Another module, which scripts/packages builds against an installed gr-wnc.
cmake_minimum_required(VERSION 3.18)
project(consumer LANGUAGES CXX C)

find_package(gnuradio-wnc 1.0 REQUIRED)
add_executable(consumer consumer.cc)
target_link_libraries(consumer PRIVATE gnuradio::gnuradio-wnc)
