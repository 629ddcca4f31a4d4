namespace Qpt.Cli;

/// <summary>
/// The files that one command writes. None replaces an input, none erases measurements, and one that fails does not
/// stop the rest.
/// </summary>
internal sealed class Outputs
{
    /// <summary>The name of standard input or output.</summary>
    public const string Standard = "-";

    private readonly Terminal terminal;
    private bool hasFailed;

    /// <summary>Fails now, before a long computation, if an output could not be written afterwards.</summary>
    public Outputs(Terminal terminal, string?[] outputs, params string?[] inputs)
    {
        this.terminal = terminal;
        Terminal = outputs.Contains(Standard) ? terminal with { Output = terminal.Error } : terminal;
        InvalidInputException.ThrowIf(outputs.Count(output => output == Standard) > 1, "Only one output can be -.");
        OutputFile.Check(outputs.OfType<string>().Where(output => output != Standard), inputs.OfType<string>());
    }

    /// <summary>Where to talk. If a file goes to standard output, nothing else does.</summary>
    public Terminal Terminal { get; }

    /// <summary>Writes one file, if it was asked for; returns whether it was written.</summary>
    public bool Write(string? path, Action<string> write, string extension = ".json")
    {
        if (path is null)
            return false;
        try
        {
            if (path == Standard)
                WriteToStandardOutput(write, extension);
            else
                Replace(path, write);
            return true;
        }
        catch (IOException error)
        {
            terminal.Error.WriteLine($"error: {Terminal.Printable(error.Message)}");
            hasFailed = true;
            return false;
        }
    }

    public int Status(int otherwise) => hasFailed ? Exit.Failed : otherwise;

    private void Replace(string path, Action<string> write)
    {
        string? copy = OutputFile.Replace(path, write);
        if (copy is not null)
            terminal.Warn([$"{path} held measurements. They are kept as {copy}."]);
    }

    private void WriteToStandardOutput(Action<string> write, string extension)
    {
        var folder = Directory.CreateTempSubdirectory("qpt");
        try
        {
            string file = Path.Combine(folder.FullName, $"output{extension}");
            write(file);
            terminal.Output.Write(File.ReadAllText(file));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
