find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED)

pybind11_add_module(_core NO_EXTRAS module.cpp algebra.cpp)
lfa_configure(_core)
target_link_libraries(_core PRIVATE lfa_api)

if(SKBUILD)
  install(TARGETS _core DESTINATION lfa_design)
else()
  # An importable package in the build folder, for the tests.
  set(package ${PROJECT_BINARY_DIR}/python/lfa_design)
  set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
  file(MAKE_DIRECTORY ${package})
  file(GLOB sources CONFIGURE_DEPENDS lfa_design/*.py lfa_design/*.pyi lfa_design/py.typed)
  foreach(source ${sources})
    configure_file(${source} ${package}/ COPYONLY)
  endforeach()
endif()
