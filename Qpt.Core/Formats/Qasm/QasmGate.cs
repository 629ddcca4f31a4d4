namespace Qpt.Formats.Qasm;

/// <summary>A gate as OpenQASM text, to be placed on any qubits.</summary>
/// <param name="IsVersion3">Whether the text is OpenQASM 3, and not 2.</param>
/// <param name="Qubits">Its size.</param>
/// <param name="Definitions">The statements that define what it calls.</param>
/// <param name="Calls">Each gate with its modifiers and angles, and the qubits that it acts on, from 0.</param>
internal sealed record QasmGate(bool IsVersion3, int Qubits, string[] Definitions, (string Gate, int[] Qubits)[] Calls)
{
    /// <summary>The gates of the first qelib1.inc, which every stack has.</summary>
    private const string Library = "id x y z h s sdg t tdg rx ry rz u1 u2 u3 cx cy cz ch ccx crz cu1 cu3";

    private const string TurnZz = "cx a,b; rz(t) b; cx a,b;";

    /// <summary>Other usual gates keep their names, so that a stack that has them can put its own in.</summary>
    private static readonly Dictionary<string, string> Defined = new()
    {
        ["sx"] = "sx a { rx(pi/2) a; }",
        ["cs"] = "cs a,b { cu1(pi/2) a,b; }",
        ["swap"] = "swap a,b { cx a,b; cx b,a; cx a,b; }",
        ["iswap"] = "iswap a,b { s a; s b; h a; cx a,b; cx b,a; h b; }",
        ["ecr"] = "ecr a,b { s a; rx(pi/2) b; cx a,b; x a; }",
        ["sqrtiswap"] = "sqrtiswap a,b { cx a,b; h a; crz(-pi/2) b,a; h a; cx a,b; }",
        ["fsim"] = "fsim(t,p) a,b { cx a,b; h a; crz(2*t) b,a; h a; cx a,b; cu1(-p) a,b; }",
        ["rzz"] = $"rzz(t) a,b {{ {TurnZz} }}",
        ["rzx"] = $"rzx(t) a,b {{ h b; {TurnZz} h b; }}",
        ["rxx"] = $"rxx(t) a,b {{ h a; h b; {TurnZz} h a; h b; }}",
        ["ryy"] = $"ryy(t) a,b {{ rx(pi/2) a; rx(pi/2) b; {TurnZz} rx(-pi/2) a; rx(-pi/2) b; }}",
        ["ccz"] = "ccz a,b,c { h c; ccx a,b,c; h c; }",
        ["cswap"] = "cswap a,b,c { cx c,b; ccx a,b,c; cx c,b; }",
    };

    /// <summary>Whether the stack must supply the gate.</summary>
    public bool IsOpaque { get; private init; }

    /// <summary>The qubits of a device that its file puts it on, if it does.</summary>
    public int[]? Physical { get; init; }

    /// <summary>A gate of this size, by its name or its OpenQASM file. Any other is left opaque.</summary>
    public static QasmGate Of(string? source, int qubits)
    {
        var gate =
            source is null ? null
            : Gates.Find(source) is null ? OfFile(source)
            : OfName(source);
        int[] all = [.. Enumerable.Range(0, qubits)];
        string declaration = $"opaque gate_under_test {string.Join(',', all.Select(qubit => $"a{qubit}"))};";
        return gate ?? new QasmGate(false, qubits, [declaration], [("gate_under_test", all)]) { IsOpaque = true };
    }

    private static QasmGate? OfFile(string path)
    {
        byte[] bytes = TextFile.ReadBytes(path);
        return
            !NpyFile.Recognises(bytes) && TextFile.Decode(path, bytes) is var text && QasmReader.Recognises(path, text)
            ? QasmReader.Read(path, text).Text
            : null;
    }

    private static QasmGate? OfName(string name)
    {
        var tokens = new Tokens(name.ToLowerInvariant());
        string family = tokens.Take() switch
        {
            "cnot" => "cx",
            "toffoli" => "ccx",
            "fredkin" => "cswap",
            "cphase" or "cp" => "cu1",
            var other => other,
        };
        if (!Defined.TryGetValue(family, out string? definition) && !Library.Split(' ').Contains(family))
            return null;
        string angles = string.Join(
            ',',
            tokens
                .Bracketed(() => AngleParser.Read(tokens)([]))
                .Select(angle => angle.ToString("0.0################", CultureInfo.InvariantCulture))
        );
        int qubits = Gates.Named(name).Qubits;
        return new(
            false,
            qubits,
            definition is null ? [] : [$"gate {definition}"],
            [(angles.Length > 0 ? $"{family}({angles})" : family, [.. Enumerable.Range(0, qubits)])]
        );
    }
}
