// Calls FXC or DXC in its DLL for each file, and prints the messages of those that fail. See `compile`.
#include <windows.h>
#include <d3dcompiler.h>

#include <cstdio>
#include <fstream>
#include <iterator>
#include <string>

// MinGW has no dxcapi.h, so these declare the first methods of IDxcOperationResult and IDxcCompiler3.
struct DxcResult : IUnknown {
    virtual HRESULT WINAPI GetStatus(HRESULT *) = 0;
    virtual HRESULT WINAPI GetResult(ID3DBlob **) = 0;
    virtual HRESULT WINAPI GetErrorBuffer(ID3DBlob **) = 0;
};
struct DxcBuffer {
    const void *data;
    size_t size;
    UINT encoding;
};
struct DxcCompiler : IUnknown {
    virtual HRESULT WINAPI Compile(const DxcBuffer *, const wchar_t **, UINT32, void *, REFIID, void **) = 0;
};
const GUID DXC_CLASS{0x73e22d93, 0xe6ce, 0x47f3, {0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0}};
const GUID DXC_COMPILER{0x228b4687, 0x5a6a, 0x4730, {0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54}};
const GUID DXC_RESULT{0x58346cda, 0xdde7, 0x4497, {0x94, 0x61, 0x6f, 0x87, 0xaf, 0x5e, 0x06, 0x59}};

template <typename Function> Function load(const char *library, const char *name) {
    return reinterpret_cast<Function>(reinterpret_cast<void *>(GetProcAddress(LoadLibraryA(library), name)));
}

HRESULT with_fxc(const std::string &text, const std::string &profile, ID3DBlob **messages) {
    static const auto compile = load<pD3DCompile>("fxc47.dll", "D3DCompile");
    ID3DBlob *code = nullptr;
    if (!compile) return E_NOINTERFACE;
    return compile(text.data(), text.size(), "shader", nullptr, nullptr, "main", profile.c_str(),
                   D3DCOMPILE_ENABLE_STRICTNESS, 0, &code, messages);
}

HRESULT with_dxc(const std::string &text, const std::string &profile, ID3DBlob **messages) {
    static const auto create = load<HRESULT(WINAPI *)(REFGUID, REFIID, void **)>("dxcompiler.dll", "DxcCreateInstance");
    DxcCompiler *compiler = nullptr;
    DxcResult *result = nullptr;
    const DxcBuffer source{text.data(), text.size(), CP_UTF8};
    const std::wstring wide(profile.begin(), profile.end());
    const wchar_t *arguments[] = {L"-T", wide.c_str(), L"-E", L"main", L"-HV", L"2021"};
    HRESULT status = create ? create(DXC_CLASS, DXC_COMPILER, reinterpret_cast<void **>(&compiler)) : E_NOINTERFACE;
    if (FAILED(status)) return status;
    status = compiler->Compile(&source, arguments, std::size(arguments), nullptr, DXC_RESULT,
                               reinterpret_cast<void **>(&result));
    if (FAILED(status)) return status;
    result->GetStatus(&status);
    result->GetErrorBuffer(messages);
    return status;
}

int main(int count, char **words) {
    if (count < 4) return 2;
    const auto compile = std::string(words[1]) == "fxc" ? with_fxc : with_dxc;
    int failures = 0;
    for (int index = 3; index < count; index++) {
        std::ifstream file(words[index], std::ios::binary);
        ID3DBlob *messages = nullptr;
        const HRESULT status = compile({std::istreambuf_iterator<char>(file), {}}, words[2], &messages);
        if (SUCCEEDED(status)) continue;
        failures++;
        printf("%s refuses %s (%08lx)\n", words[1], words[index], status);
        if (messages) printf("%.*s\n", int(messages->GetBufferSize()), static_cast<char *>(messages->GetBufferPointer()));
    }
    printf("%s: %d of %d shaders compile as %s\n", words[1], count - 3 - failures, count - 3, words[2]);
    return failures > 0;
}
