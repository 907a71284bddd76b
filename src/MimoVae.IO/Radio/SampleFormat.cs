using System.Globalization;
using System.Text.RegularExpressions;

namespace MimoVae.IO;

/// <summary>A SigMF data type, such as cf32_le: complex or real, the number type, and the byte order.</summary>
internal sealed partial record SampleFormat(NumberType Type, bool IsComplex)
{
    public int Bytes => Type.Size * (IsComplex ? 2 : 1);

    public static SampleFormat? Parse(string name)
    {
        Match match = Pattern().Match(name.ToLowerInvariant());
        NumberType type = match.Success
            ? new(match.Groups[2].Value[0], int.Parse(match.Groups[3].Value, CultureInfo.InvariantCulture) / 8, match.Groups[4].Value == "_be")
            : default;
        return type.IsSupported ? new(type, match.Groups[1].Value == "c") : null;
    }

    [GeneratedRegex("^([cr])([fiu])(8|16|32|64)(_le|_be)?$")]
    private static partial Regex Pattern();
}
