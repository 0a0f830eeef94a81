lsap_module(_text cpp/bindings/text.cpp cpp/text/scanner.cpp)
