namespace Qpt.Cli;

/// <summary>A gate or a state that the user named, or gave as a file.</summary>
internal sealed record Target(string Name, ChoiFactor Factor, Channel? Channel)
{
    public int Qubits => int.Log2(Factor.Outputs);

    public static Target Find(string text, Scheme scheme)
    {
        if (scheme == Scheme.State)
            return new(text, FindState(text).Factor, null);
        var channel = FindChannel(text);
        return new(text, channel.Factor, channel);
    }

    public static Channel FindChannel(string text) => Gates.Find(text) ?? (IsPath(text) ? Channel.Load(text) : Gates.Named(text));

    private static QuantumState FindState(string text) => States.Find(text) ?? (IsPath(text) ? QuantumState.Load(text)
        : throw new InvalidInputException($"Unknown state '{text}'. Try {States.NameList}, or a file."));

    private static bool IsPath(string text) => Path.Exists(text) || text.AsSpan().ContainsAny("./\\");
}
