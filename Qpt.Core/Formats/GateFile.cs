using System.Text.Json;
using Qpt.Results;

namespace Qpt.Formats;

/// <summary>The channel of any channel file, and the result too if the file is one.</summary>
internal sealed record GateFile(string Path, Channel Channel, Reconstruction? Result)
{
    private string? TargetName { get; init; }

    private double? TargetSignature { get; init; }

    public static GateFile Read(string path) =>
        ChannelFile.Read(path, root => Read(path, root), gate => new GateFile(path, gate, null));

    /// <summary>The target that all were saved with, if its name still leads to that very gate.</summary>
    public static (string Name, Channel Gate)? SharedTarget(GateFile[] files)
    {
        if (files is not [{ TargetName: { } name } first, ..])
            return null;
        string beside = System.IO.Path.Combine(System.IO.Path.GetDirectoryName(first.Path) ?? "", name);
        try
        {
            var gate = Gates.Find(name) ?? ChannelFile.ReadChannel(File.Exists(beside) ? beside : name);
            return files.All(file => SavedFigures.IsSignatureOf(file.TargetSignature, gate.Factor))
                ? (name, gate)
                : null;
        }
        catch (InvalidInputException)
        {
            // The target's file has moved, and the comparison says that it has no target.
            return null;
        }
    }

    private static GateFile Read(string path, JsonElement root)
    {
        if (root.Find("estimator") is null || root.Find("rho") is not null)
            return new GateFile(path, ChannelFile.ReadChannel(root), null);
        var result = ResultReader.Read(root, data: null);
        return new GateFile(path, result.Channel, result)
        {
            TargetName = root.Get("options").Find("target")?.Text("target"),
            TargetSignature = root.Figure("targetSignature"),
        };
    }
}
