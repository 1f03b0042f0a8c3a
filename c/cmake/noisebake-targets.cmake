# Defines noisebake::shared and noisebake::static, for the files in noisebake_INCLUDE_DIR, noisebake_LIBRARY_DIR and,
# on Windows, noisebake_RUNTIME_DIR.

set(noisebake_STATIC_FILE "${noisebake_LIBRARY_DIR}/${CMAKE_STATIC_LIBRARY_PREFIX}noisebake_c${CMAKE_STATIC_LIBRARY_SUFFIX}")
if(WIN32)
    set(noisebake_SHARED_FILE "${noisebake_RUNTIME_DIR}/noisebake_c.dll")
    set(noisebake_IMPORT_FILE "${noisebake_LIBRARY_DIR}/${CMAKE_STATIC_LIBRARY_PREFIX}noisebake_c.dll${CMAKE_STATIC_LIBRARY_SUFFIX}")
    set(noisebake_SYSTEM_LIBRARIES ntdll userenv ws2_32 dbghelp)
else()
    set(noisebake_SHARED_FILE "${noisebake_LIBRARY_DIR}/libnoisebake_c${CMAKE_SHARED_LIBRARY_SUFFIX}")
    set(noisebake_IMPORT_FILE "")
    set(noisebake_SYSTEM_LIBRARIES ${CMAKE_DL_LIBS} m)
    if(NOT ANDROID)
        list(APPEND noisebake_SYSTEM_LIBRARIES pthread)
    endif()
endif()

if(NOT TARGET noisebake::shared)
    add_library(noisebake::shared SHARED IMPORTED GLOBAL)
    set_target_properties(noisebake::shared PROPERTIES
        IMPORTED_LOCATION "${noisebake_SHARED_FILE}"
        IMPORTED_IMPLIB "${noisebake_IMPORT_FILE}"
        INTERFACE_INCLUDE_DIRECTORIES "${noisebake_INCLUDE_DIR}")
    add_library(noisebake::static STATIC IMPORTED GLOBAL)
    set_target_properties(noisebake::static PROPERTIES
        IMPORTED_LOCATION "${noisebake_STATIC_FILE}"
        INTERFACE_INCLUDE_DIRECTORIES "${noisebake_INCLUDE_DIR}"
        INTERFACE_LINK_LIBRARIES "${noisebake_SYSTEM_LIBRARIES}")
endif()
