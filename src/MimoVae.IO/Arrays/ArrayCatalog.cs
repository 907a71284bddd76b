using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>What a file holds: its numeric arrays, and why each of its other variables cannot be read.</summary>
internal sealed class ArrayCatalog(string path, FileFormat format)
{
    private readonly List<NumericArray> _arrays = [];
    private readonly List<(string Name, string Reason)> _unreadable = [];

    public string Path => path;

    public FileFormat Format => format;

    public IReadOnlyList<NumericArray> Arrays => _arrays.AsReadOnly();

    /// <summary>What the reader assumed or left out.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>What may make the results wrong.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>The carrier frequency that the file states.</summary>
    public double? CarrierFrequencyHz { get; set; }

    /// <summary>The sample rate that the file states.</summary>
    public double? SampleRateHz { get; set; }

    /// <summary>The antenna array that the file describes.</summary>
    public AntennaArray? Geometry { get; set; }

    public static ArrayCatalog Open(string path) => FormatDetection.Detect(path) switch
    {
        FileFormat.Npy => NpyArray.Catalog(path),
        FileFormat.Npz => NpzArchive.Catalog(path),
        FileFormat.Mat4 => Mat4File.Catalog(path),
        FileFormat.Mat5 => Mat5File.Catalog(path),
        FileFormat.SigMF => SigMFFile.Catalog([path]),
        FileFormat.Text => TextMatrix.Catalog(path),
        var hdf5 => Hdf5File.Catalog(path, hdf5),
    };

    public ArrayCatalog Add(NumericArray array)
    {
        CheckCount();
        _arrays.Add(array);
        return this;
    }

    /// <summary>
    /// Records a variable that is no numeric array, with a reason that follows its name in a sentence.
    /// </summary>
    public void AddUnreadable(string name, string reason)
    {
        CheckCount();
        _unreadable.Add((FileError.Printable(name), reason));
    }

    public void NoteOnce(string note) => AddOnce(Notes, note);

    public void Warn(string warning) => AddOnce(Warnings, warning);

    public NumericArray? Find(string name) => _arrays.Find(array => array.Name == name);

    /// <summary>The named array, or all that match a pattern as one. Without a name, the only one that suits.</summary>
    public NumericArray Choose(string? variable, Func<NumericArray, bool> suits, string content)
    {
        if (variable is not null)
        {
            string name = variable.TrimStart('/');
            return Find(name) ?? Find(name.Replace('/', '.')) ?? Find(name.Replace('.', '/')) ?? Join(name)
                ?? throw Missing(name);
        }

        NumericArray[] candidates = _arrays.Count == 1 && _unreadable.Count == 0
            ? [_arrays[0]]
            : [.. _arrays.Where(suits)];
        return candidates switch
        {
            [var only] => only,
            [] => throw FileError.In(path, $"no variable holds {content}. {Contents()}"),
            _ => throw FileError.In(
                path,
                $"several variables could hold {content}: {FileError.List(candidates)}.",
                $"Choose one by its name, or several by a pattern such as frame_* (--variable)."),
        };
    }

    private static void AddOnce(List<string> sentences, string sentence)
    {
        if (!sentences.Contains(sentence))
        {
            sentences.Add(sentence);
        }
    }

    private JoinedArray? Join(string pattern)
    {
        if (!VariablePattern.HasWildcards(pattern))
        {
            return null;
        }

        // Leaving a variable out would renumber the captures after it.
        if (_unreadable.Find(entry => VariablePattern.Matches(pattern, entry.Name)) is { Reason: not null } unreadable)
        {
            throw FileError.In(path, $"'{pattern}' matches {unreadable.Name}, which {unreadable.Reason}.");
        }

        NumericArray[] members = VariablePattern.InNaturalOrder(
            _arrays.Where(array => VariablePattern.Matches(pattern, array.Name)));
        if (members.Length == 0)
        {
            return null;
        }

        JoinedArray joined = JoinedArray.Of(pattern, members);
        Notes.Add(joined.Note);
        return joined;
    }

    private MimoVaeFormatException Missing(string name)
    {
        if (_unreadable.Find(entry => entry.Name == name) is { Reason: { } reason })
        {
            return FileError.In(path, $"{name} {reason}.");
        }

        return _arrays is [{ Name: "" }]
            ? FileError.In(
                path,
                $"this format holds one array and no names, so there is no variable '{name}'. Leave the variable out.")
            : FileError.In(path, $"there is no variable '{name}'. {Contents()}");
    }

    private string Contents()
    {
        const int MostReasons = 5;
        string arrays = _arrays.Count == 0
            ? "The file has no numeric array."
            : $"The file has {FileError.List(_arrays)}.";
        return arrays + string.Concat(_unreadable.Take(MostReasons).Select(entry => $" {entry.Name} {entry.Reason}."));
    }

    private void CheckCount()
    {
        if (_arrays.Count + _unreadable.Count >= FileLimits.Variables)
        {
            throw FileError.In(
                path,
                $"there are more than {FileLimits.Variables:N0} variables, which is the limit.",
                $"Save the captures as one array.");
        }
    }
}
