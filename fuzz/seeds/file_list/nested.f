a.sv
"my inc/b.sv" my\ inc/b.sv ip\c.sv
-F ip/ip.f
-f ip/ip.f
+define+SEARCH=${PATH}+AGAIN=$(PATH)
