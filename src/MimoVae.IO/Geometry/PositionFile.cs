using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Reads an array's geometry from a table of its elements' positions.</summary>
public static class PositionFile
{
    // What may follow x, y and z in a header, and that unit in metres: 0 for wavelengths, null if it is not stated.
    private static readonly (string Suffix, double? Metres)[] Units =
        [("", null), ("wl", 0), ("wavelength", 0), ("wavelengths", 0), ("lambda", 0), ("m", 1), ("cm", 0.01), ("mm", 0.001)];

    /// <summary>
    /// Reads one row for each element, in the order of a capture's rows: x, or x and y, or x, y and z.
    /// The file may be in any array or text format. A header may name the columns and their unit, such as x_mm.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="carrierFrequencyHz">If given, the positions are in metres; otherwise in wavelengths.</param>
    /// <param name="variable">The variable, if the file has several.</param>
    /// <exception cref="MimoVaeFormatException">The file is damaged, or its positions describe no array.</exception>
    public static AntennaArray Read(string path, double? carrierFrequencyHz = null, string? variable = null)
    {
        double scale = carrierFrequencyHz is { } frequency ? AntennaArray.ToWavelengths(1, frequency) : 1;
        bool named = false;
        NumericArray array;
        if (FormatDetection.Detect(path) == FileFormat.Text && variable is null)
        {
            var table = new TextTable(path);
            (int[]? columns, double unit) = NamedColumns(table, carrierFrequencyHz is not null);
            array = TextMatrix.Read(table, columns);
            scale *= unit;
            named = columns is not null;
        }
        else
        {
            array = ArrayCatalog.Open(path).Choose(
                variable, candidate => !candidate.IsComplex && candidate.Length > 1 && IsTable(candidate), "the elements' positions");
        }

        if (!IsTable(array) || array.Length < 2)
        {
            throw FileError.In(
                path,
                $"{array} is not a table of positions, which has a row for each of 2 to {Limits.Elements} elements and the columns x, y and z or fewer.");
        }

        double[] values = array.ReadReal();
        int rows = (int)array.Shape[0];
        int width = (int)array.Shape.Skip(1).FirstOrDefault(1);
        bool transposed = !named && (width > 3 || rows == 1);
        int elements = transposed ? width : rows;
        int axes = transposed ? rows : width;
        try
        {
            return AntennaArray.FromPositions(Enumerable.Range(0, elements)
                .Select(element => new ElementPosition(At(element, 0), At(element, 1), At(element, 2))));
        }
        catch (ArgumentException failure)
        {
            throw FileError.In(path, $"{FileError.Plain(failure)}", failure);
        }

        double At(int element, int axis) =>
            axis >= axes ? 0 : scale * values[transposed ? (axis * width) + element : (element * width) + axis];
    }

    private static bool IsTable(NumericArray array) =>
        array.Shape is [<= Limits.Elements] or [<= Limits.Elements, <= 3] or [<= 3, <= Limits.Elements];

    private static (int[]? Columns, double Unit) NamedColumns(TextTable table, bool inMetres)
    {
        foreach ((string suffix, double? metres) in Units)
        {
            int[] columns = [.. "xyz".Select(axis => table.Column(axis + suffix)).TakeWhile(column => column >= 0)];
            if (columns.Length == 0)
            {
                continue;
            }

            IEnumerable<string> otherNames = table.Header.Where((_, column) => !columns.Contains(column));
            if (otherNames.Any(name => ColumnNames.IsKnown(name) && ColumnNames.Normalise(name) is ['x' or 'y' or 'z', ..]))
            {
                string header = FileError.List(table.Header.Select(name => FileError.Printable(name)));
                throw FileError.In(
                    table.Path,
                    $"the columns must be x, or x and y, or x, y and z, once each and in one unit; the header has {header}.");
            }

            string advice = inMetres ? "wavelengths, so leave out" : $"{suffix}, so give";
            return metres is null || (metres > 0) == inMetres
                ? (columns, metres > 0 ? metres.Value : 1)
                : throw FileError.In(
                    table.Path,
                    $"the header gives the positions in {advice} the carrier frequency (--frequency).");
        }

        return (null, 1);
    }
}
