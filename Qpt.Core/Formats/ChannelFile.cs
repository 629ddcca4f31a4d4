using System.Text.Json;
using Qpt.Formats.Qasm;

namespace Qpt.Formats;

/// <summary>Reads the channel of a JSON, NumPy or OpenQASM file.</summary>
internal static class ChannelFile
{
    public static Channel ReadChannel(string path) => Read(path, ReadChannel, gate => gate);

    /// <summary>The file is opened once, since it may be a pipe.</summary>
    public static T Read<T>(string path, Func<JsonElement, T> ofJson, Func<Channel, T> ofGate)
    {
        byte[] bytes = TextFile.ReadBytes(path);
        if (NpyFile.Recognises(bytes))
            return ofGate(InvalidInputException.At(path, () => Channel.FromUnitary(NpyFile.Read(bytes))));
        string text = TextFile.Decode(path, bytes);
        return QasmReader.Recognises(path, text)
            ? ofGate(Channel.FromUnitary(QasmReader.Read(path, text).Unitary))
            : JsonInput.Read(path, text, ofJson);
    }

    public static Channel ReadChannel(JsonElement root)
    {
        if (EncodedArray.OfObject(root) is var (name, matrices))
            return OfQiskit(name, matrices);
        RequireKnownVersion(root);
        var representations = Enum.GetValues<Representation>().Select(kind => EnumNames.Of(kind));
        string key = representations.Prepend("unitary").FirstOrDefault(key => root.Find(key) is not null)
            ?? throw new InvalidInputException(
                root.Find("rho") is null
                    ? "A channel file needs \"unitary\", \"kraus\" or \"chi\"."
                    : "The file holds a state, not a channel."
            );
        var (element, convention, success) = (
            root.Get(key),
            ConventionOf(root),
            root.Figure("successProbability") ?? 1
        );
        HostMatrix[]? kraus = key switch
        {
            "unitary" => Channel.FromUnitary(element.Matrix(key)).Factor.Kraus(),
            "kraus" => Array.ConvertAll(element.List(key), item => item.Matrix(key)),
            _ => null,
        };
        var channel = kraus is null
            ? Representations.Read(
                element.Matrix(key),
                EnumNames.Find<Representation>(key).GetValueOrDefault(),
                convention,
                success
            )
            : Representations.InQubitOrder(
                Channel.FromOperators(kraus, root.Figure("depolarizing") ?? 0, success),
                convention
            );

        // This key only says that what the channel loses is leakage.
        bool isLeaky = root.Find(LeakageFile.Key)?.ValueKind == JsonValueKind.Object;
        string[] used = [key, "successProbability", kraus is null ? key : "depolarizing"];
        return new Channel(channel.Factor, channel.SuccessProbability)
        {
            IsLeaky = isLeaky,
            Warnings = UnusedKeys(root, "the channel's file", isLeaky ? [.. used, LeakageFile.Key] : used),
        };
    }

    public static Convention ConventionOf(JsonElement root) =>
        root.Find("convention") is null ? Convention.Qpt : root.Choice<Convention>("convention");

    /// <summary>A result file has many keys that its channel or its state does not need.</summary>
    public static string[] UnusedKeys(JsonElement root, string where, params string[] used)
    {
        // The number of qubits only repeats the size of the matrix. A list of them would mean more.
        string[] size = root.Find("qubits")?.ValueKind == JsonValueKind.Number ? ["qubits"] : [];
        return root.Find("estimator") is null ? Unused.Keys(root, where, ["convention", .. size, .. used]) : [];
    }

    public static void RequireKnownVersion(JsonElement root)
    {
        double version = root.Find("formatVersion")?.Number("formatVersion") ?? JsonOutput.FormatVersion;
        if (version != JsonOutput.FormatVersion)
            throw new InvalidInputException(
                Messages.Invariant(
                    $"The file has formatVersion {version}, but this release reads version "
                        + $"{JsonOutput.FormatVersion}.{(version > JsonOutput.FormatVersion ? " Update QptGpu." : "")}"
                )
            );
    }

    private static Channel OfQiskit(string name, HostMatrix[] matrices) =>
        (name, matrices) switch
        {
            ("Operator", [var only]) => Representations.InQubitOrder(Channel.FromUnitary(only), Convention.Qiskit),
            ("Kraus", _) => Representations.InQubitOrder(Channel.FromOperators(matrices, 0, 1), Convention.Qiskit),
            ("Chi", [var only]) => Representations.Read(only, Representation.Chi, Convention.Qiskit),
            ("Choi", [var only]) => Representations.Read(only, Representation.Choi, Convention.Qiskit),
            ("PTM", [var only]) => Representations.Read(only, Representation.TransferMatrix, Convention.Qiskit),
            ("SuperOp", [var only]) => Representations.Read(only, Representation.Superoperator, Convention.Qiskit),
            _ => throw new InvalidInputException(
                $"The file holds Qiskit's {Messages.Excerpt(name)}. Save it as an Operator or a Choi."
            ),
        };
}
