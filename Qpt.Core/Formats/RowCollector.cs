using Qpt.Data;
using Qpt.Numerics;

namespace Qpt.Formats;

/// <summary>Gathers a reader's rows with their positions, sharing one <see cref="Setting"/> for each word.</summary>
internal sealed class RowCollector(string path, string unit)
{
    private readonly Dictionary<string, Setting> letters = [];
    private readonly Dictionary<string, Setting> paulis = [];
    private readonly List<Measurement> rows = [];
    private readonly List<int> positions = [];
    private readonly List<string> notes = [];

    /// <summary>The line or record being read, counted from 1.</summary>
    public int Position { get; set; }

    public Setting Word(string word, bool isPauli)
    {
        var known = isPauli ? paulis : letters;
        if (known.TryGetValue(word, out var setting))
            return setting;
        string bare = string.Concat(word.Where(c => !char.IsWhiteSpace(c)));
        return known[word] = isPauli ? Setting.FromPaulis(bare) : Setting.FromLetters(bare);
    }

    public void Add(Measurement row)
    {
        if (rows.Count == Limits.Rows)
            throw new InvalidInputException($"There are more than {Limits.Rows} rows, which is the limit.");
        rows.Add(row);
        positions.Add(Position);
    }

    public void Note(string? note)
    {
        if (note is not null)
            notes.Add(note);
    }

    public void NoteSkipped(int count, string reason) =>
        Note(
            count == 0 ? null : $"{count} {(count == 1 ? "record was" : "records were")} left out for having {reason}."
        );

    /// <summary>Runs the reader, and puts the file and the position before any complaint.</summary>
    public TomographyData Collect(Action read, bool valuesAreCounts = false)
    {
        try
        {
            read();
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException($"{path}, {unit} {Position}: {error.Message}", error);
        }

        return new TomographyData([.. rows], valuesAreCounts, new DataOrigin(path, unit, positions, notes));
    }
}
