find_package(pegtl REQUIRED)

forestl_layer(forestl_grammar)
target_link_libraries(forestl_grammar PRIVATE taocpp::pegtl)
