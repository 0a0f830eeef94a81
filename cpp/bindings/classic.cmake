lsap_module(_classic cpp/bindings/classic.cpp)
