using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class Score
{
    /// <summary>Scores a channel file, or a result file with its intervals and diagnoses.</summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static Score OfFile(string path, Channel target, string name = "the target") =>
        GateFile.Read(path) is var file && file.Result is null
            ? file.Channel.ScoreAgainst(target, name)
            : file.Result.ScoreAgainst(target, name);

    /// <summary>Writes these figures alone atomically, as JSON with the keys of a result file.</summary>
    public void Save(string path) => ScoreFile.WriteComparison(path, this);
}
