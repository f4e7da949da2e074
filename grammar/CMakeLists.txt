# PEGTL 4 has other input classes than the grammar uses.
find_package(pegtl 3.2...<4 REQUIRED)

forestl_layer(forestl_grammar)
target_link_libraries(forestl_grammar PRIVATE taocpp::pegtl)
