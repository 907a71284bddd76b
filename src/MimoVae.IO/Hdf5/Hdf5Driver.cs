using System.Reflection;
using System.Reflection.Emit;
using PureHDF;
using PureHDF.VOL.Native;

namespace MimoVae.IO;

/// <summary>
/// Opens a file with a PureHDF driver that checks a size before allocating it. PureHDF's own allocates whatever a damaged file
/// claims, up to 2 GiB, and only then reads. Its class is internal, so the subclass has to be made at run time:
/// <c>override byte[] ReadBytes(int count) { ((Hdf5Stream)stream).CheckSize(count); return base.ReadBytes(count); }</c>
/// </summary>
internal static class Hdf5Driver
{
    private const BindingFlags Internal = BindingFlags.NonPublic | BindingFlags.DoNotWrapExceptions;

    private static readonly Lazy<Type> Checked = new(Subclass);

    public static NativeFile Open(Hdf5Stream stream)
    {
        // PureHDF looks for the superblock from here, and its own search misses user blocks above 512 bytes.
        stream.Position = stream.Superblock.BaseAddress;
        object? driver = Activator.CreateInstance(Checked.Value, stream, true);
        MethodInfo open = typeof(NativeFile).GetMethods(Internal | BindingFlags.Static).Single(method =>
            method.Name == "InternalOpen" && method.GetParameters()[0].ParameterType.IsAssignableFrom(Checked.Value));
        return (NativeFile)open.Invoke(null, Internal, null, [driver, "", false, null], null)!;
    }

    private static Type Subclass()
    {
        Type driver = typeof(H5File).Assembly.GetType("PureHDF.VFD.H5StreamDriver", throwOnError: true)!;
        AssemblyBuilder assembly = AssemblyBuilder.DefineDynamicAssembly(
            new("MimoVae.IO.Hdf5Driver"), AssemblyBuilderAccess.Run);
        ModuleBuilder module = assembly.DefineDynamicModule("Hdf5Driver");

        // The runtime knows this attribute by its name alone, and lets the assembly that bears it use another's internals.
        TypeBuilder attribute = module.DefineType(
            "System.Runtime.CompilerServices.IgnoresAccessChecksToAttribute", TypeAttributes.Public, typeof(Attribute));
        PassOn(attribute, [typeof(string)], typeof(Attribute).GetConstructor(Internal | BindingFlags.Instance, [])!);
        ConstructorInfo access = attribute.CreateType().GetConstructors()[0];
        Array.ForEach(
            [driver, typeof(Hdf5Stream)],
            type => assembly.SetCustomAttribute(new(access, [type.Assembly.GetName().Name])));

        TypeBuilder subclass = module.DefineType("CheckedDriver", TypeAttributes.Public, driver);
        PassOn(subclass, [typeof(Stream), typeof(bool)], driver.GetConstructor([typeof(Stream), typeof(bool)])!);
        const MethodAttributes Override =
            MethodAttributes.Public | MethodAttributes.Virtual | MethodAttributes.HideBySig;
        ILGenerator code = subclass.DefineMethod("ReadBytes", Override, typeof(byte[]), [typeof(int)]).GetILGenerator();
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldfld, driver.GetField("_stream", Internal | BindingFlags.Instance)!);
        code.Emit(OpCodes.Castclass, typeof(Hdf5Stream));
        code.Emit(OpCodes.Ldarg_1);
        code.Emit(OpCodes.Call, typeof(Hdf5Stream).GetMethod(nameof(Hdf5Stream.CheckSize))!);
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Ldarg_1);
        code.Emit(OpCodes.Call, driver.GetMethod("ReadBytes")!);
        code.Emit(OpCodes.Ret);
        return subclass.CreateType();
    }

    /// <summary>Defines a constructor that hands its first arguments to the base class.</summary>
    private static void PassOn(TypeBuilder type, Type[] parameters, ConstructorInfo inherited)
    {
        ILGenerator code =
            type.DefineConstructor(MethodAttributes.Public, CallingConventions.Standard, parameters).GetILGenerator();
        for (byte argument = 0; argument <= inherited.GetParameters().Length; argument++)
        {
            code.Emit(OpCodes.Ldarg_S, argument);
        }

        code.Emit(OpCodes.Call, inherited);
        code.Emit(OpCodes.Ret);
    }
}
