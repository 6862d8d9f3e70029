# The colcon build. pip uses pyproject.toml, setup.cfg and setup.py instead.
cmake_minimum_required(VERSION 3.21)
project(dmapd_fleet C CXX)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
include(dmapd_fleet/bringup/interfaces/rosidl/interfaces.cmake)

# The generated interfaces make a Python package of the project's name, and the code joins it there.
ament_get_python_install_dir(python_folder)
set(package_folder "${python_folder}/${PROJECT_NAME}")
install(DIRECTORY dmapd_fleet/ DESTINATION "${package_folder}"
  PATTERN "*.pyc" EXCLUDE
  PATTERN "*.so" EXCLUDE
  PATTERN "__pycache__" EXCLUDE)
install(DIRECTORY config DESTINATION "${package_folder}/share")
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)
find_package(Threads REQUIRED)
file(GLOB kernel_sources CONFIGURE_DEPENDS src/*.cpp)
pybind11_add_module(_kernel ${kernel_sources})
target_compile_features(_kernel PRIVATE cxx_std_17)
target_link_libraries(_kernel PRIVATE Threads::Threads)
# colcon sets no build type, and the search is many times slower unoptimised.
target_compile_options(_kernel PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O3>)
install(TARGETS _kernel DESTINATION "${package_folder}")

function(install_main name module destination first_lines)
  set(script "${PROJECT_BINARY_DIR}/scripts/${name}")
  file(CONFIGURE OUTPUT "${script}" CONTENT
    "#!${Python3_EXECUTABLE}
${first_lines}
from dmapd_fleet.${module} import main

raise SystemExit(main())
")
  file(CHMOD "${script}" PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${script}" DESTINATION ${destination})
endfunction()

install_main(dmapd cli.main bin "")
# A node's imports take seconds, in which it may be told to stop.
set(stoppable "from dmapd_fleet.nodes.common.signals import exit_on_stop_signal\n\nexit_on_stop_signal()")
foreach(module agent gateway gazebo.node mock_hardware order_book.node order_manager.node
    token_server.node trace_recorder.node visualiser.node)
  get_filename_component(node ${module} NAME_WE)
  install_main(${node} nodes.${module} lib/${PROJECT_NAME} "${stoppable}")
endforeach()

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # Run from a folder of links, or Python would find the source, not the installed package.
  set(test_root "${PROJECT_BINARY_DIR}/test_root")
  file(MAKE_DIRECTORY "${test_root}")
  foreach(name config docs launch pyproject.toml test)
    file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${name}" "${test_root}/${name}" SYMBOLIC)
  endforeach()
  foreach(suite core nodes bringup/colcon_install.py bringup/test_inclusion.py
      bringup/test_launching.py bringup/test_parameters.py)
    get_filename_component(name ${suite} NAME_WE)
    ament_add_pytest_test(${name} "${test_root}/test/${suite}"
      ENV "DMAPD_INSTALL_PREFIX=${CMAKE_INSTALL_PREFIX}"
      WORKING_DIRECTORY "${test_root}" TIMEOUT 1800)
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
