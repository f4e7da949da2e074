" Triangle meshes end in .stl too; as text they start with `solid`, and as binary they hold NULs.
autocmd BufRead,BufNewFile *.stl if getline(1) !~# '^\s*solid\>\|\n' | setlocal filetype=forestl | endif
