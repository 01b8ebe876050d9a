# The amarch command within the wheel: the program, its fonts, and a launcher on the PATH.
set(destination DESTINATION amarch/_program COMPONENT python)
install(TARGETS amarch ${destination})
install(FILES fonts.conf ${destination})
foreach(font IN ITEMS DejaVuSans DejaVuSans-Bold)
  find_file(AMARCH_FONT_${font} ${font}.ttf PATHS /usr/share/fonts
            PATH_SUFFIXES truetype/dejavu dejavu-sans-fonts REQUIRED)
  install(FILES ${AMARCH_FONT_${font}} ${destination})
endforeach()
install(PROGRAMS launcher RENAME amarch DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
