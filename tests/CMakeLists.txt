add_library(fuzz-target OBJECT fuzz/readers.cpp)
lfa_configure(fuzz-target)
target_link_libraries(fuzz-target PRIVATE lfa_optimize)

if(LFA_BUILD_FUZZER)
  add_executable(fuzz-readers)
  target_link_libraries(fuzz-readers PRIVATE fuzz-target lfa_optimize -fsanitize=fuzzer,address,undefined)
  return()
endif()

find_package(Catch2 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS support/*.cpp */*_test.cpp)
add_executable(unit-tests ${sources})
lfa_configure(unit-tests)
set_target_properties(unit-tests PROPERTIES UNITY_BUILD ${LFA_BUILD_BY_FOLDER} UNITY_BUILD_BATCH_SIZE 5)
target_compile_definitions(unit-tests PRIVATE LFA_SOURCE="${PROJECT_SOURCE_DIR}")
target_link_libraries(unit-tests PRIVATE fuzz-target lfa_api Catch2::Catch2WithMain PkgConfig::LFA_HIGHWAY)
# Tests run side by side, so a thread that waits must give up its core.
list(APPEND CMAKE_MODULE_PATH ${Catch2_DIR})
include(Catch)
catch_discover_tests(unit-tests PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)

# The test of the installation builds these; they are listed here for the linter.
add_library(consumer-examples OBJECT EXCLUDE_FROM_ALL ../examples/consumer/two_grid.cpp
            ../examples/consumer/design_and_solve.cpp)
lfa_configure(consumer-examples)
target_link_libraries(consumer-examples PRIVATE lfa_api)

# These run the programs as a user would.
if(LFA_BUILD_PYTHON AND LFA_BUILD_CLI)
  file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
  list(FILTER scripts EXCLUDE REGEX ^petsc/)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scripts})
  foreach(script ${scripts})
    file(READ ${script} text)
    string(REGEX MATCHALL "\ndef test_[A-Za-z0-9_]+" functions "${text}")
    foreach(function ${functions})
      string(REPLACE "\ndef " "${script}::" name ${function})
      add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/${name})
      set_tests_properties(${name} PROPERTIES ENVIRONMENT
          "LFA_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_BINARY_DIR}/python;OMP_WAIT_POLICY=passive")
      # The longest start first, so that none runs alone at the end.
      if(script MATCHES "what_works_where|test_manual|test_advice")
        set_tests_properties(${name} PROPERTIES COST 100)
      endif()
    endforeach()
  endforeach()
endif()
