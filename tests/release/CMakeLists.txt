# What release 78b63ae did, which every later one must still do. replay.py explains the transcripts.
add_executable(release_library_user library_user.cpp)
target_link_libraries(release_library_user PRIVATE forestl::forestl)

foreach(transcript examples interface programs stored)
  foreach(engine jit interp)
    add_test(NAME Release.${transcript}/${engine}
             COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/replay.py $<TARGET_FILE:forestl> ${engine}
                     ${CMAKE_CURRENT_SOURCE_DIR}/${transcript}.txt)
  endforeach()
endforeach()
