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

    /// <summary>Records a variable that is no numeric array, with a reason that follows its name in a sentence.</summary>
    public void AddUnreadable(string name, string reason)
    {
        CheckCount();
        _unreadable.Add((FileError.Printable(name), reason));
    }

    public NumericArray? Find(string name) => _arrays.Find(array => array.Name == name);

    /// <summary>The named array or, without a name, the only one that suits.</summary>
    public NumericArray Choose(string? variable, Func<NumericArray, bool> suits, string content)
    {
        if (variable is not null)
        {
            string name = variable.TrimStart('/');
            return Find(name) ?? Find(name.Replace('/', '.')) ?? Find(name.Replace('.', '/')) ?? throw Missing(name);
        }

        NumericArray[] candidates = _arrays.Count == 1 && _unreadable.Count == 0 ? [_arrays[0]] : [.. _arrays.Where(suits)];
        return candidates switch
        {
            [var only] => only,
            [] => throw FileError.In(path, $"no variable holds {content}. {Contents()}"),
            _ => throw FileError.In(path, $"several variables could hold {content}: {FileError.List(candidates)}. Choose one by its name (--variable)."),
        };
    }

    private Channels.MimoVaeFormatException Missing(string name) => _unreadable.Find(entry => entry.Name == name) is { Reason: { } reason }
        ? FileError.In(path, $"{name} {reason}.")
        : _arrays is [{ Name: "" }]
            ? FileError.In(path, $"this format holds one array and no names, so there is no variable '{name}'. Leave the variable out.")
            : FileError.In(path, $"there is no variable '{name}'. {Contents()}");

    private string Contents() => (_arrays.Count == 0 ? "The file has no numeric array." : $"The file has {FileError.List(_arrays)}.")
        + string.Concat(_unreadable.Take(5).Select(entry => $" {entry.Name} {entry.Reason}."));

    private void CheckCount()
    {
        if (_arrays.Count + _unreadable.Count >= FileLimits.Variables)
        {
            throw FileError.In(path, $"there are more than {FileLimits.Variables:N0} variables, which is the limit. Save the captures as one array.");
        }
    }
}
