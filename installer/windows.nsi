; A per-user installer. build.py defines BUNDLE, VERSION, PYTHON and OUT.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompress off ; wheels are compressed already

!include MUI2.nsh
!include LogicLib.nsh
!include FileFunc.nsh
!include Sections.nsh
!define NAME "Supply Chain Studio"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\scstudio"
!define PYTHONW "$INSTDIR\env\Scripts\pythonw.exe"
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_ICON "${BUNDLE}/scstudio.ico"
!define MUI_UNICON "${BUNDLE}/scstudio.ico"

Name "${NAME}"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\scstudio"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A company's proxy has a certificate that only the system knows.
!macro Uv ARGUMENTS FAILURE
    nsExec::ExecToLog '"$PLUGINSDIR\uv.exe" --no-config --no-cache --system-certs ${ARGUMENTS}'
    Pop $0
    ${If} $0 != 0
        RMDir /r "$INSTDIR\env.new"
        MessageBox MB_ICONSTOP "${FAILURE}" /SD IDOK
        Abort
    ${EndIf}
!macroend

!macro TellExplorer
    System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)'
!macroend

Var Extras

Section /o "Cluster support (Dask)" Cluster
    StrCpy $Extras "db,cluster"
SectionEnd

Function .onInit
    StrCpy $Extras "db"
    ${GetParameters} $0
    ClearErrors
    ${GetOptions} $0 "/cluster" $1
    ${IfNot} ${Errors}
    ${OrIf} ${FileExists} "$INSTDIR\env\Scripts\dask.exe" ; an upgrade keeps it
        !insertmacro SelectSection ${Cluster}
    ${EndIf}
FunctionEnd

Section "${NAME}"
    SectionIn RO
    InitPluginsDir
    SetOutPath "$PLUGINSDIR"
    File "${BUNDLE}/uv.exe"
    File /r "${BUNDLE}/wheels"
    SetOutPath "$INSTDIR"

    ; Made beside its place and then moved there, so that a failure leaves an earlier install as it was.
    RMDir /r "$INSTDIR\env.new"
    !insertmacro Uv 'venv --relocatable --no-project --python ${PYTHON} "$INSTDIR\env.new"' \
        "Python ${PYTHON} was not found, and could not be downloaded. Install it, and run this again."
    !insertmacro Uv 'pip install --python "$INSTDIR\env.new" --offline --no-index --find-links "$PLUGINSDIR\wheels" --link-mode copy --compile-bytecode scstudio[$Extras]' \
        "The program could not be installed. The details say why."
    RMDir /r "$INSTDIR\env.old"
    ClearErrors
    ${If} ${FileExists} "$INSTDIR\env\*.*"
        Rename "$INSTDIR\env" "$INSTDIR\env.old"
    ${EndIf}
    Rename "$INSTDIR\env.new" "$INSTDIR\env"
    ${If} ${Errors}
        RMDir /r "$INSTDIR\env.new"
        MessageBox MB_ICONSTOP "Close ${NAME}, and run this again." /SD IDOK
        Abort
    ${EndIf}
    RMDir /r "$INSTDIR\env.old"
    File "${BUNDLE}/scstudio.ico"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    SetOutPath "$DOCUMENTS" ; the shortcut's working folder
    CreateShortcut "$SMPROGRAMS\${NAME}.lnk" "${PYTHONW}" "-P -m scstudio" "$INSTDIR\scstudio.ico"
    WriteRegStr HKCU "Software\Classes\.scstudy" "" "scstudio.study"
    WriteRegStr HKCU "Software\Classes\scstudio.study" "" "Supply chain study"
    WriteRegStr HKCU "Software\Classes\scstudio.study\DefaultIcon" "" "$INSTDIR\scstudio.ico"
    WriteRegStr HKCU "Software\Classes\scstudio.study\shell\open\command" "" '"${PYTHONW}" -P -m scstudio "%1"'
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "${NAME}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\scstudio.ico"
    WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
    !insertmacro TellExplorer

    ; Only now, because compiled code is kept by the path of its source.
    SetDetailsView show
    nsExec::ExecToLog '"$INSTDIR\env\Scripts\python.exe" -P -m scstudio --safe-mode compile'
    Pop $0
    ${If} $0 != 0
        MessageBox MB_ICONEXCLAMATION "${NAME} is installed, but its self-test did not pass. The details say why." /SD IDOK
        SetErrorLevel 1
    ${EndIf}
SectionEnd

Section Uninstall
    Delete "$SMPROGRAMS\${NAME}.lnk"
    ReadRegStr $0 HKCU "Software\Classes\.scstudy" ""
    ${If} $0 == "scstudio.study"
        DeleteRegKey HKCU "Software\Classes\.scstudy"
    ${EndIf}
    DeleteRegKey HKCU "Software\Classes\scstudio.study"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
    RMDir /r "$INSTDIR\env"
    Delete "$INSTDIR\scstudio.ico"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    !insertmacro TellExplorer
SectionEnd
