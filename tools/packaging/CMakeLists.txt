# The amarch command within the wheel: the program, its fonts, and a launcher on the PATH.
set(destination DESTINATION amarch/_program COMPONENT python)
install(TARGETS amarch ${destination})
set(AMARCH_FONTS "" CACHE PATH "A folder with the DejaVu fonts")
install(FILES fonts.conf ${AMARCH_FONTS}/DejaVuSans.ttf ${AMARCH_FONTS}/DejaVuSans-Bold.ttf ${destination})
install(PROGRAMS launcher RENAME amarch DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
