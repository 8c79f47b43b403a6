# What is installed beside the daemon, and the Debian package of both.

install(FILES nowcastd.service nowcastd@.service DESTINATION lib/systemd/system COMPONENT daemon)
install(FILES ../config/example.jsonc DESTINATION ${CMAKE_INSTALL_DATADIR}/nowcastd COMPONENT daemon)
install(DIRECTORY drop-ins ../config/schemas ../docs/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/nowcastd COMPONENT daemon)
install(DIRECTORY ../docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT daemon FILES_MATCHING PATTERN *.md PATTERN *.svg
        PATTERN examples EXCLUDE)
install(FILES ../LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright COMPONENT daemon)
install(FILES ../docs/nowcastd.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT daemon)

set(CPACK_GENERATOR DEB)
set(CPACK_COMPONENTS_ALL daemon)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The nowcastd project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_DAEMON_PACKAGE_NAME nowcastd)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Reads pyranometers over MQTT or Modbus, learns as it goes, and publishes forecasts\nfrom one second to two days ahead.")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS tzdata)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS mosquitto)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(script postinst prerm postrm)
  list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/debian/${script})
endforeach()
include(CPack)
