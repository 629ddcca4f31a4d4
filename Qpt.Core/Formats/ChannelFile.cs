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
        if (EncodedArray.OfObject(root) is var (name, matrix))
            return OfQiskit(name, matrix);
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
        string[] used = [key, "successProbability", LeakageFile.Key, kraus is null ? key : "depolarizing"];
        return new Channel(channel.Factor, channel.SuccessProbability)
        {
            IsLeaky = root.Find(LeakageFile.Key) is not null,
            Warnings = UnusedKeys(root, "the channel's file", used),
        };
    }

    public static Convention ConventionOf(JsonElement root) =>
        root.Find("convention") is null ? Convention.Qpt : root.Choice<Convention>("convention");

    /// <summary>A result file has many keys that its channel or its state does not need.</summary>
    public static string[] UnusedKeys(JsonElement root, string where, params string[] used) =>
        root.Find("estimator") is null ? Unused.Keys(root, where, ["qubits", "convention", .. used]) : [];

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

    private static Channel OfQiskit(string name, HostMatrix matrix) =>
        name switch
        {
            "Operator" => Representations.InQubitOrder(Channel.FromUnitary(matrix), Convention.Qiskit),
            "Chi" => Representations.Read(matrix, Representation.Chi, Convention.Qiskit),
            "Choi" => Representations.Read(matrix, Representation.Choi, Convention.Qiskit),
            "PTM" => Representations.Read(matrix, Representation.TransferMatrix, Convention.Qiskit),
            "SuperOp" => Representations.Read(matrix, Representation.Superoperator, Convention.Qiskit),
            _ => throw new InvalidInputException(
                $"The file holds Qiskit's {Messages.Excerpt(name)}. Save it as an Operator or a Choi."
            ),
        };
}
