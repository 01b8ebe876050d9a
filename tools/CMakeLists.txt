find_package(fmt REQUIRED)

add_subdirectory(formats)
add_subdirectory(cli)
