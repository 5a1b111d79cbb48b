# The build for sanitizers and clangd. binding.gyp is the build that ships.
cmake_minimum_required(VERSION 3.18)
project(pcp_dmstats CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)

file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS *.cc)
add_library(pcp_dmstats MODULE ${SOURCES})
set_target_properties(pcp_dmstats PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(pcp_dmstats PRIVATE .)
target_include_directories(pcp_dmstats SYSTEM PRIVATE ../node_modules/node-addon-api
                                                      ../node_modules/node-api-headers/include)
target_compile_definitions(pcp_dmstats PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL)
target_compile_options(pcp_dmstats PRIVATE -O0 -g -UNDEBUG -Wall -Wextra -Wshadow -Werror ${SANITIZERS})
# Most of the build's time would go to parsing this header again for each file.
target_precompile_headers(pcp_dmstats PRIVATE <napi.h>)
target_link_options(pcp_dmstats PRIVATE -Wl,-z,nodelete ${SANITIZERS})
target_link_libraries(pcp_dmstats PRIVATE devmapper pcp_pmda pcp)
