using System.Text.Json;
using Qpt.Formats.Qasm;

namespace Qpt.Formats;

/// <summary>Reads the channel or the state of a JSON file, and the gate of a NumPy or OpenQASM file.</summary>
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

    public static QuantumState ReadState(string path) => JsonInput.Read(path, ReadState);

    public static QuantumState ReadState(JsonElement root)
    {
        RequireKnownVersion(root);
        return QuantumState.FromDensityMatrix(
            (root.Find("rho") ?? throw new InvalidInputException("A state file needs \"rho\".")).Matrix("rho")
        );
    }

    public static Channel ReadChannel(JsonElement root) =>
        ReadMap(root).Leaking(root.Find(LeakageFile.Key) is not null);

    private static Channel ReadMap(JsonElement root)
    {
        RequireKnownVersion(root);
        double success = root.Find("successProbability")?.Number("successProbability") ?? 1;
        double depolarizing = root.Find("depolarizing")?.Number("depolarizing") ?? 0;
        string name = root.Find("convention")?.Text("convention") ?? EnumNames.Of(Convention.Qpt);
        var convention = EnumNames.Find<Convention>(name)
            ?? throw new InvalidInputException($"The convention '{Messages.Excerpt(name)}' is unknown.");

        if (root.Find("unitary") is { } unitary)
        {
            var kraus = Channel.FromUnitary(unitary.Matrix("unitary")).Factor.Kraus();
            return Representations.InQubitOrder(Channel.FromOperators(kraus, depolarizing, success), convention);
        }
        foreach (var representation in Enum.GetValues<Representation>())
        {
            string key = EnumNames.Of(representation);
            if (root.Find(key) is not { } element)
                continue;

            return representation == Representation.Kraus
                ? Representations.InQubitOrder(
                    Channel.FromOperators(
                        Array.ConvertAll(element.List(key), item => item.Matrix(key)),
                        depolarizing,
                        success
                    ),
                    convention
                )
                : Representations.Read(element.Matrix(key), representation, convention, success);
        }

        throw new InvalidInputException(
            root.Find("rho") is null
                ? "A channel file needs \"unitary\", \"kraus\" or \"chi\"."
                : "The file holds a state, not a channel."
        );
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
}
